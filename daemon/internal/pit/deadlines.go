package pit

// deadlines is a heap of the entries, earliest first. It stands in for a timer on each.
// With container/heap, every comparison would be a call, and would read two entries.
type deadlines []deadline

type deadline struct {
	at    Instant
	entry *Entry
}

// add takes an entry that is not due at any time yet.
func (d *deadlines) add(e *Entry) { e.place, *d = len(*d), append(*d, deadline{Never, e}) }

func (d *deadlines) remove(e *Entry) {
	end := len(*d) - 1
	last := (*d)[end]
	(*d)[end], *d = deadline{}, (*d)[:end]
	if last.entry != e {
		d.put(last, e.place)
	}
}

// put files a deadline, starting from a place whose former one is no longer wanted.
func (d deadlines) put(moving deadline, place int) {
	for place > 0 && d[(place-1)/2].at > moving.at {
		d.set(place, d[(place-1)/2])
		place = (place - 1) / 2
	}
	for child := 2*place + 1; child < len(d); child = 2*place + 1 {
		if child+1 < len(d) && d[child+1].at < d[child].at {
			child++
		}
		if d[child].at >= moving.at {
			break
		}
		d.set(place, d[child])
		place = child
	}
	d.set(place, moving)
}

func (d deadlines) set(place int, to deadline) { d[place], to.entry.place = to, place }
