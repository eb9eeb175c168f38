"""Cases with outside answers, which `spanlife verify` runs on the installed solver."""
