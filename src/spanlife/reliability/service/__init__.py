"""Simply supported spans under service trains, after Rakoczy and Jivan-Coteti."""
