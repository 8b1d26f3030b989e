"""The classical and quantum maps. Arrays in, arrays out."""
