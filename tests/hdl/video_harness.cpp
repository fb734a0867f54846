// Plays a recording of a video core's inputs, one record a clock, and records its outputs before each rising edge.
#include <cstdint>
#include <cstdio>

#include "Vtop.h"

double sc_time_stamp() { return 0; }

struct Record {
    uint32_t data;
    uint16_t width, height;
    uint8_t de, hsync, vsync, other;  // `other` is ce in, and fault out
};

// A core for one size has no such ports.
template <class Top>
auto give_size(Top& top, const Record& in, int) -> decltype(top.width, void()) {
    top.width = in.width, top.height = in.height;
}
template <class Top>
void give_size(Top&, const Record&, long) {}

int main() {
    VerilatedContext context;
    context.threads(1);
    Vtop top{&context};
    bool first = true;
    for (Record in; fread(&in, sizeof in, 1, stdin) == 1; first = false) {
        top.in_data = in.data, top.in_de = in.de, top.in_hsync = in.hsync, top.in_vsync = in.vsync, top.ce = in.other;
        give_size(top, in, 0);
        if (first) top.aresetn = top.aclk = 0, top.eval(), top.aclk = 1, top.eval();
        top.aresetn = 1, top.aclk = 0, top.eval();
        const Record out{top.out_data, 0, 0, top.out_de, top.out_hsync, top.out_vsync, top.fault};
        fwrite(&out, sizeof out, 1, stdout);
        top.aclk = 1, top.eval();
    }
}
