from golden_model import Complementary

from harness import register_golden

register_golden("complementary", Complementary)  # the name that src/adapter.c gives
