"""Long recordings with imperfect texts, cut into clips whose texts can be trusted."""
