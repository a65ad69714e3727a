// Runs frames through a Verilated decoder as fast as it takes them. Built with -DSTREAM or not.
//
// A core:   argv is lanes, bits a beat, bytes of LLRs, bytes of mask, patience. Each frame on stdin
//           is in_llr, in_frozen and (with -DVALUES) in_frozen_values; stdout has a byte for each bit.
// A stream: argv is bytes of mask, beats a frame, bytes a beat, patience. stdin has the mask, then
//           the frames; stdout has the bytes that tkeep marks.
// Patience is the number of cycles after which a silent decoder counts as hung.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#include "Vdecoder.h"

[[noreturn]] static void fail(const char *why) {
    std::fprintf(stderr, "%s\n", why);
    std::exit(1);
}

// Verilator keeps a port of any width as little-endian words.
template <typename Port> static bool read_into(Port &port, size_t bytes) {
    std::memset(static_cast<void *>(&port), 0, sizeof port);
    return std::fread(&port, 1, bytes, stdin) == bytes;
}

template <typename Clock> static void tick(Vdecoder &top, Clock &clock) {
    clock = 0;
    top.eval();
    clock = 1;
    top.eval();
}

#ifdef STREAM
static void run(Vdecoder &top, const std::vector<long> &arguments) {
    const long beats = arguments[1], beat_bytes = arguments[2], patience = arguments[3];
    top.s_axis_tvalid = top.s_axis_config_tvalid = top.aresetn = 0;
    top.m_axis_tready = 1;
    tick(top, top.aclk);
    top.aresetn = 1;
    long words = arguments[0] / 4, sent = 0, received = 0, silent = 0;
    bool more = true;
    while (more || received < sent / beats) {
        if (words && !top.s_axis_config_tvalid) {
            top.s_axis_config_tvalid = read_into(top.s_axis_config_tdata, 4);
            top.s_axis_config_tlast = words == 1;
        } else if (!words && more && !top.s_axis_tvalid) {
            top.s_axis_tvalid = more = read_into(top.s_axis_tdata, beat_bytes);
            top.s_axis_tlast = (sent + 1) % beats == 0;
            top.s_axis_tid = sent / beats % 2;
        }
        if (top.m_axis_tvalid) {
            if (top.m_axis_tuser || top.m_axis_tid != received % 2) fail("a wrong tag or flag");
            std::fwrite(&top.m_axis_tdata, 1, __builtin_popcount(top.m_axis_tkeep), stdout);
            received += top.m_axis_tlast;
            silent = 0;
        }
        const bool word_taken = top.s_axis_config_tvalid && top.s_axis_config_tready;
        const bool beat_taken = top.s_axis_tvalid && top.s_axis_tready;
        tick(top, top.aclk);
        if (word_taken) words--, top.s_axis_config_tvalid = 0;
        if (beat_taken) sent++, top.s_axis_tvalid = 0;
        if (++silent > patience) fail("the decoder hung");
    }
}
#else
static void run(Vdecoder &top, const std::vector<long> &arguments) {
    const long lanes = arguments[0], width = arguments[1], patience = arguments[4];
    top.in_valid = 0;
    top.rst = 1;
    tick(top, top.clk);
    top.rst = 0;
    std::vector<std::vector<char>> bits(lanes);
    long in_flight = 0, silent = 0;
    bool more = true;
    while (more || in_flight) {
        top.in_valid = 0;
        if (more && top.in_ready) {
            more = read_into(top.in_llr, arguments[2]) && read_into(top.in_frozen, arguments[3]);
#ifdef VALUES
            more = more && read_into(top.in_frozen_values, arguments[3]);
#endif
            top.in_valid = more;
            in_flight += more;
        }
        tick(top, top.clk);
        for (long lane = 0; lane < lanes; lane++) {
            for (long i = 0; i < width && top.out_valid >> lane & 1; i++)
                bits[lane].push_back(top.out_bits >> (width * lane + i) & 1);
            if (top.out_last >> lane & 1) {
                std::fwrite(bits[lane].data(), 1, bits[lane].size(), stdout);
                bits[lane].clear();
                in_flight--;
                silent = 0;
            }
        }
        if (++silent > patience) fail("the decoder hung");
    }
}
#endif

int main(int argc, char **argv) {
    std::vector<long> arguments;
    for (int i = 1; i < argc; i++) arguments.push_back(std::atol(argv[i]));
    // Registers start with junk, as in a real device.
    Verilated::randReset(2);
    Verilated::randSeed(1);
    auto top = std::make_unique<Vdecoder>();
    run(*top, arguments);
    top->final();
    return 0;
}
