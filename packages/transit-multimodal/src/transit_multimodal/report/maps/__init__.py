"""Maps of a plan: where the stops go, how lines share links, and where names fit."""
