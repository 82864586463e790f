package policy

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func chunkOf(object, segment int) *Item {
	return &Item{Key: mix(uint64(object)<<32 | uint64(uint32(segment))), Object: mix(uint64(object)), Segment: uint32(segment), Size: 1000}
}

func single(n int) *Item { return chunkOf(n, Loose) }

func check(t *rapid.T, ok bool, invariant string) {
	t.Helper()
	if !ok {
		t.Fatalf("broken: %s", invariant)
	}
}

// list returns the items of a list, the oldest first.
func list(t *rapid.T, l *recency, n int) (all []item) {
	for i := l.oldest(n); i <= lastGroup; i = l.at(i).newer {
		check(t, l.at(l.at(i).newer).older == i && l.at(l.at(i).older).newer == i, "links go both ways")
		all = append(all, i)
	}
	return all
}

func (o *opc) segmentsBelow(r Ref) []uint32 {
	if r == 0 {
		return nil
	}
	return slices.Concat(o.segmentsBelow(o.links.At(r).older), []uint32{*o.marks.At(r)}, o.segmentsBelow(o.links.At(r).newer))
}

// checkOPC returns the number of items that the policy has.
func checkOPC(t *rapid.T, o *opc) int {
	var want opc
	for _, i := range list(t, &o.recency, heldList) {
		if i < groupFlag {
			want.packets++
			continue
		}
		obj := o.objects.At(i - groupFlag)
		segments := o.segmentsBelow(obj.root)
		check(t, slices.IsSorted(segments) && o.Object(obj.root) == obj.hash, "a tree is in order, and of its object")
		check(t, len(segments) == int(obj.chunks) && obj.head == segments[0] && obj.tail == segments[len(segments)-1], "a record describes its tree")
		check(t, o.objects.byHash[obj.hash] == i-groupFlag, "an object can be found")
		want.held++
		want.packets += int64(obj.chunks)
		want.stream(obj, int64(obj.chunks))
	}
	ghosts := int64(len(list(t, &o.recency, ghostList)))
	check(t, o.packets == want.packets && o.held == want.held && o.streaming == want.streaming && o.ghosts == ghosts, "the totals add up")
	return int(want.packets)
}

func checkQueues(t *rapid.T, q *queues) (items int) {
	for queue, want := range q.bytes {
		for _, r := range list(t, &q.recency, queue) {
			check(t, q.queueOf(r) == queue, "an item knows its queue")
			items, want = items+1, want-q.Size(r)
		}
		check(t, want == 0, "a queue's bytes add up")
	}
	check(t, int64(items) == q.items, "the items add up")
	return items
}

// checkPolicy returns the number of items in a policy's lists.
func checkPolicy(t *rapid.T, p Policy) int {
	switch p := p.(type) {
	case *guardedOPC:
		return checkOPC(t, p.opc)
	case *s3fifo:
		return checkQueues(t, &p.queues)
	case *arc:
		return checkQueues(t, &p.queues)
	case *tinyLFU:
		return checkQueues(t, &p.queues)
	case *lfu:
		listed := len(list(t, &p.recency, 0))
		check(t, p.sketch.packets == int64(listed), "the sketch is sized for its pool")
		return listed
	case *lru:
		return len(list(t, &p.recency, 0))
	}
	t.Fatalf("%T has no check", p)
	return 0
}

func TestEveryPolicyKeepsTrackOfItsItems(t *testing.T) {
	for _, kind := range Kinds {
		t.Run(kind.Name, rapid.MakeCheck(func(t *rapid.T) {
			c := NewCache[struct{}](kind, 30_000)
			t.Repeat(map[string]func(*rapid.T){
				"read": func(t *rapid.T) {
					object, from, lag := rapid.IntRange(0, 5).Draw(t, "object"), rapid.IntRange(2, 40).Draw(t, "from"), rapid.IntRange(0, 2).Draw(t, "lag")
					for n := range rapid.IntRange(1, 30).Draw(t, "length") {
						c.Request(chunkOf(object, from+n))
						c.Request(chunkOf(object, from+n-lag))
					}
				},
				"ask": func(t *rapid.T) {
					item := single(rapid.IntRange(0, 60).Draw(t, "name"))
					item.Size = rapid.Int64Range(1, 9000).Draw(t, "size")
					c.Request(item)
				},
				"remove": func(t *rapid.T) {
					if c.Len() > 0 {
						c.Remove(Ref(rapid.IntRange(1, c.Len()).Draw(t, "row")))
					}
				},
				"resize": func(t *rapid.T) { c.Resize(rapid.Int64Range(0, 40_000).Draw(t, "budget")) },
				"": func(t *rapid.T) {
					check(t, c.pool.Used <= c.budget && c.pool.Load() <= c.budget+int64(objectCost), "the budget holds")
					check(t, checkPolicy(t, c.pool.Policy) == c.Len(), "every item is listed")
				},
			})
		}))
	}
}

func TestASketchFollowsTheSizeOfItsPool(t *testing.T) {
	kind, _ := Named("lfu")
	c, popular := NewCache[struct{}](kind, 4000*1000), single(0)
	for range 9 {
		c.Request(popular)
	}
	for n := range 3000 {
		c.Request(single(n + 1))
	}
	sketch := &c.pool.Policy.(*lfu).sketch
	if n := sketch.Count(popular.Key); n < 9 || n > 10 {
		t.Errorf("a count of 9, taken while the sketch was small, is %d", n)
	}
	c.Resize(1000)
	if sketch.blocks.Len() > 2*leastBlocks {
		t.Errorf("one item has %d blocks", sketch.blocks.Len())
	}
}
