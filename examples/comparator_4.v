module comparator (input [3:0] a, b, output less);
  assign less = a < b;
endmodule
