"""The app. Its event loop only draws: files, plugins and charts are left to threads."""
