"""The built-in models, one to a file. They come through the same hook as anyone's."""
