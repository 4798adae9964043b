.v a_0 a_1 a_2 a_3 b_0 b_1 b_2 b_3 c_0 c_1 c_2 c_3
.i a_0 a_1 a_2 a_3 b_0 b_1 b_2 b_3 c_0 c_1 c_2 c_3

BEGIN
tof c_0 c_1
tof c_1 c_2
tof c_2 c_3
tof a_0 b_3 c_3
tof a_1 b_3 c_0
tof a_2 b_3 c_1
tof a_3 b_3 c_2
tof c_2 c_3
tof a_0 b_2 c_2
tof a_1 b_2 c_3
tof a_2 b_2 c_0
tof a_3 b_2 c_1
tof c_1 c_2
tof a_0 b_1 c_1
tof a_1 b_1 c_2
tof a_2 b_1 c_3
tof a_3 b_1 c_0
tof c_0 c_1
tof a_0 b_0 c_0
tof a_1 b_0 c_1
tof a_2 b_0 c_2
tof a_3 b_0 c_3
END
