"""Reading combinational Verilog."""
