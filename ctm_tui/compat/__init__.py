"""The classes of versions 0.1 to 0.3, as fronts for the core. Nothing else imports them."""

from ctm_tui.compat import law_params

__all__ = ["law_params"]  # it acts by being imported
