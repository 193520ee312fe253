"""The weighted estimator, which reads every outcome of the echo. docs/method.md derives it.

- `masks` turns counts into the mean parity of each subset of the measured bits.
- `revivals` checks the order of the bits and the time axis.
- `divisor_curves` weighs those parities into one curve for each possible divisor k.
- `residuals` measures how far the modes of those curves lie from every allowed value.
- `divisor_tests` decides each n from them.
- `shot_forecast` predicts the shots that this takes.
"""
