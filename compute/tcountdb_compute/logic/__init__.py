"""Boolean oracles: the exact-T library, and mapping XOR-AND graphs onto it."""
