package engine

// The locks are taken in this order: the settings' mu, pitMu, memoryMu.

// lock takes the PIT for this batch, and brings its timeouts up to date.
func (b *batch) lock() {
	b.mu.RLock()
	b.pitMu.Lock()
	b.expire()
}

func (b *batch) unlock() {
	b.leavePIT()
	b.report()
	b.mu.RUnlock()
}

// lockAlone is lock for a batch that changes the settings.
func (b *batch) lockAlone() {
	b.mu.Lock()
	b.pitMu.Lock()
	b.expire()
}

func (b *batch) unlockAlone() {
	b.leavePIT()
	b.report()
	b.mu.Unlock()
}

// leavePIT has the timer run while anything is pending, and stores the batch's Data.
// It takes memory before it lets go of the PIT, so that an Interest which finds no
// entry any more is sure to find the Data.
func (b *batch) leavePIT() {
	if !b.ticking && b.pit.Len() > 0 {
		b.ticking = true
		b.wake <- struct{}{}
	}
	if len(b.offers) == 0 {
		b.pitMu.Unlock()
		return
	}
	b.memoryMu.Lock()
	b.pitMu.Unlock()
	b.insertOffers()
	b.memoryMu.Unlock()
}
