"""What is said after loading a bitstream, with a stand-in for iceprog."""

import pytest

from ninepix.boards import BOARDS
from ninepix.boards.programming import load
from ninepix.host import NinepixError


@pytest.fixture
def load_with(tmp_path, monkeypatch):
    def call(script):
        (tmp_path / "top.bin").touch()
        (tmp_path / "iceprog").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "iceprog").chmod(0o755)
        monkeypatch.setenv("ICEPROG", str(tmp_path / "iceprog"))
        return load(BOARDS["hx8k"], BOARDS["hx8k"].platform(), tmp_path, "top")

    return call


def test_cdone_is_low_before_every_load(load_with):
    assert load_with("echo 'cdone: low\nprogramming..\ncdone: high' >&2").endswith("with CDONE high")
    assert load_with("true") == "iceprog ended without an error"


def test_a_load_that_failed_without_an_error_names_the_jumpers(load_with):
    with pytest.raises(NinepixError, match=r"CDONE stayed low.*J6"):
        load_with("echo 'cdone: high\nreset..\ncdone: low\nprogramming..\ncdone: low' >&2")


def test_the_tools_own_complaint_is_passed_on(load_with):
    with pytest.raises(NinepixError, match="Cannot find iCE FTDI USB device"):
        load_with("echo 'Cannot find iCE FTDI USB device' >&2; exit 2")


@pytest.mark.parametrize(("name", "suffix"), [("tang-nano-9k", "fs"), ("ulx3s-25f", "bit")])
def test_a_variable_says_where_the_loader_is(tmp_path, monkeypatch, name, suffix):
    (tmp_path / f"top.{suffix}").write_text("bits")
    (tmp_path / "loader").write_text(f'#!/bin/sh\nfor last; do :; done\n/bin/cp "$last" {tmp_path}/loaded\n')
    (tmp_path / "loader").chmod(0o755)
    monkeypatch.setenv("OPENFPGALOADER", str(tmp_path / "loader"))
    load(BOARDS[name], BOARDS[name].platform(), tmp_path, "top")
    assert (tmp_path / "loaded").read_text() == "bits"
