"""From escaping gas to the zones of heat and blast around it."""
