// A design of your own around a generated decoder: one LLR in, one byte out, one fixed code.
`timescale 1ns / 1ps
module receiver (
    input  wire       clk,
    input  wire       reset_n,
    input  wire [7:0] soft_tdata,
    input  wire       soft_tvalid,
    output wire       soft_tready,
    input  wire       soft_tlast,
    output wire [7:0] byte_tdata,
    output wire       byte_tvalid,
    input  wire       byte_tready,
    output wire       byte_tlast,
    output wire [2:0] byte_tuser
);
    my_decoder decoder (
        .aclk(clk),
        .aresetn(reset_n),

        .s_axis_tdata(soft_tdata),
        .s_axis_tvalid(soft_tvalid),
        .s_axis_tready(soft_tready),
        .s_axis_tlast(soft_tlast),
        .s_axis_tid(8'd0),

        // The built-in code is never changed.
        .s_axis_config_tdata(32'd0),
        .s_axis_config_tvalid(1'b0),
        .s_axis_config_tready(),
        .s_axis_config_tlast(1'b0),

        .m_axis_tdata(byte_tdata),
        .m_axis_tkeep(),
        .m_axis_tvalid(byte_tvalid),
        .m_axis_tready(byte_tready),
        .m_axis_tlast(byte_tlast),
        .m_axis_tid(),
        .m_axis_tuser(byte_tuser)
    );
endmodule
