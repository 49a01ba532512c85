"""Multi-effect distillation, heated by a stream that cools as it gives up its heat."""
