package store

import (
	"sync"
	"sync/atomic"

	"github.com/chestore/chestore/internal/dense"
	"github.com/chestore/chestore/ndn"
)

// maxWithoutTree is the most packets that a table holds without its prefix tree.
// The search that next needs the tree builds it, and packets wait for that.
const maxWithoutTree = 1 << 17

// treeUse lets a table do without its prefix tree while nothing searches by prefix. For
// names that come in no order, keeping the tree is half of what storing a packet costs.
type treeUse struct {
	hasTree  atomic.Bool
	building sync.Mutex
	// searched tells whether the tree has been needed during the last evicted evictions.
	searched atomic.Bool
	evicted  uint32
}

// needTree builds the tree if there is none. It is safe during concurrent searches.
func (t *table) needTree() {
	if !t.searched.Load() {
		t.searched.Store(true)
	}
	if t.hasTree.Load() {
		return
	}
	t.building.Lock()
	defer t.building.Unlock()
	if !t.hasTree.Load() {
		t.buildTree()
		t.hasTree.Store(true)
	}
}

// dropUnusedTree follows each insertion. The tree goes once as many packets as are held have
// been evicted with no search, so building it anew costs no more than that much upkeep did.
func (t *table) dropUnusedTree() {
	if t.evicted <= t.entries.Len() {
		return
	}
	t.evicted = 0
	if !t.searched.Swap(false) && t.entries.Len() <= maxWithoutTree {
		t.hasTree.Store(false)
		t.branches, t.root, t.latest = dense.Array[branch]{}, 0, 0
	}
}

func (t *table) buildTree() {
	names := make([]ndn.Name, 0, searchWidth)
	for first := ref(1); first <= t.entries.Len(); first += searchWidth {
		names = names[:0]
		for r := first; r <= min(first+searchWidth-1, t.entries.Len()); r++ {
			names = append(names, t.name(r))
		}
		if t.root != 0 {
			t.warmTree(names)
		}
		for i, name := range names {
			t.treeInsert(first+ref(i), name)
		}
	}
}
