"""Exact synthesis of one- and two-qubit unitaries with the fewest T gates.

Up to phase, a two-qubit Clifford+T unitary is a matrix of SO(6) over Z[1/sqrt2]. Cliffords are the
signed permutations, and a T gate in any Clifford frame is a *step*: an eighth turn of two rows. A
*word* is a list of steps that takes a matrix to a signed permutation, and the T-count is the length
of the shortest. A *class* is a matrix up to signed permutations on both sides.
"""
