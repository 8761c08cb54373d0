"""Quality on real photos and on simulations, beside the peers."""
