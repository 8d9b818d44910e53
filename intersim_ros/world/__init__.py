"""The world stepper, which is also the smart light that relays plans."""
