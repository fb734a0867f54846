"""cocotb benches. They check small frames in depth; the native harness carries whole images."""
