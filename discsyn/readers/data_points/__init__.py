"""One measured point: the protocol, the drugs and the strength that its row gives."""
