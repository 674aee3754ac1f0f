"""One function per step of flow management. The command line, the service and notebooks all call these."""
