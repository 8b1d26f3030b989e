"""The classes of versions 0.1 to 0.3, as fronts for the core. Nothing else imports them."""
