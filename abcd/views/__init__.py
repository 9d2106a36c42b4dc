"""From a trace to pictures: the scene, the player that draws it, and figures."""
