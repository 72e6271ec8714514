from tests.own_filter.conftest import bare, starter

__all__ = ["bare", "starter"]
