"""What a blade is: its axis, shape, layup, materials, polars and rotor."""
