"""Users' own maps: a plain function is traced, differentiated, and compiled to vector code."""
