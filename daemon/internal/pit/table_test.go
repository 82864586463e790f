package pit

import (
	"crypto/sha256"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

var names = rapid.SampledFrom([]string{"/a", "/a/a", "/a/b", "/a/a/a", "/b"})

func dataOf(uri string) (*ndn.Data, []byte) {
	data := &ndn.Data{Name: ndn.MustParseName(uri)}
	wire := data.Append(nil, ndn.DigestSigner{})
	_ = data.Parse(wire)
	return data, wire
}

func fullName(uri string) ndn.Name {
	data, wire := dataOf(uri)
	digest := sha256.Sum256(wire)
	return slices.Clone(data.Name).Append(ndn.ImplicitDigest, digest[:])
}

var interests = rapid.Custom(func(t *rapid.T) *ndn.Interest {
	uri := names.Draw(t, "name")
	i := &ndn.Interest{Name: ndn.MustParseName(uri), CanBePrefix: rapid.Bool().Draw(t, "prefix"), MustBeFresh: rapid.Bool().Draw(t, "fresh")}
	if rapid.IntRange(0, 3).Draw(t, "digest") == 3 {
		i.Name = fullName(uri)
	}
	_ = i.Parse(i.Append(nil))
	return i
})

func entryOf(list map[*Entry]*ndn.Interest, i *ndn.Interest) *Entry {
	for e, held := range list {
		if slices.Equal(held.Append(nil), i.Append(nil)) {
			return e
		}
	}
	return nil
}

func TestTheTableFindsMatchesAndExpiresAsAListWould(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table, now, asker := New(), At(time.Now()), new(face.Face)
		list := map[*Entry]*ndn.Interest{}
		remove := func(e *Entry) {
			table.Remove(e)
			delete(list, e)
		}
		t.Repeat(map[string]func(*rapid.T){
			"ask": func(t *rapid.T) {
				i := interests.Draw(t, "interest")
				e := table.Find(i, KeyOf(i.Name))
				if e != entryOf(list, i) {
					t.Fatalf("%s finds the wrong entry", i.Name)
				}
				if e == nil {
					e = table.Add(i, KeyOf(i.Name))
					table.Join(e, asker, 10)
				}
				list[e], e.In[0].Expiry = i, now.Add(time.Duration(rapid.IntRange(1, 9).Draw(t, "lifetime")))
				table.Schedule(e, Never)
			},
			"answer": func(t *rapid.T) {
				uri := names.Draw(t, "name")
				data, wire := dataOf(uri)
				matched := table.Match(nil, data, KeyOf(data.Name), wire)
				for e, i := range list {
					if want := i.Name.Equal(data.Name) || i.Name.Equal(fullName(uri)) || i.CanBePrefix && data.Name.HasPrefix(i.Name); slices.Contains(matched, e) != want {
						t.Fatalf("%s satisfies %s: want %v", uri, i.Name, want)
					}
				}
				for _, e := range matched {
					remove(e)
				}
			},
			"wait": func(t *rapid.T) {
				now = now.Add(1)
				for e := table.Due(now); e != nil; e = table.Due(now) {
					if e.In[0].Expiry > now {
						t.Fatalf("%s is due too soon", e.Name)
					}
					remove(e)
				}
			},
			"": func(t *rapid.T) {
				if table.Len() != len(list) || slices.ContainsFunc(table.Entries(), func(e *Entry) bool { return e.In[0].Expiry <= now }) {
					t.Fatalf("there are %d entries, want %d and none overdue", table.Len(), len(list))
				}
			},
		})
	})
}

func TestEachFaceGetsAtMostHalfOfWhatIsFreeAndGivesItBack(t *testing.T) {
	table := New()
	table.Limits = Limits{Total: 100, PerFace: 30}
	e := table.Add(&ndn.Interest{Name: ndn.MustParseName("/a")}, 0)
	flood := func(size int) (taken int) {
		for f := new(face.Face); ; taken++ {
			if forFace, inTable := table.Room(f, size); !forFace || !inTable {
				return taken
			}
			table.Join(e, f, size)
		}
	}
	if got := []int{flood(10), flood(2 * unitBytes), flood(10), flood(10)}; !slices.Equal(got, []int{30, 10, 20, 10}) {
		t.Errorf("four faces got %v records", got)
	}
	table.Remove(e)
	table.turnTo(nil)
	if table.used != 0 || len(table.byFace) != 0 {
		t.Errorf("%d units of %d faces are left", table.used, len(table.byFace))
	}
}

func TestAskersKeepTheirOrderAndTheirInterestsWhenOneLeaves(t *testing.T) {
	table := New()
	e := table.Add(&ndn.Interest{Name: ndn.MustParseName("/a")}, 0)
	join := func(wire byte) {
		in := table.Join(e, new(face.Face), 1)
		in.Wire = append(in.Wire[:0], wire)
	}
	join('a')
	join('b')
	join('c')
	table.Leave(e, &e.In[0])
	join('d')
	if got := string(slices.Concat(e.In[0].Wire, e.In[1].Wire, e.In[2].Wire)); got != "bcd" {
		t.Errorf("the Interests are %q", got)
	}
}

func TestADeadNonceIsRememberedForSixSeconds(t *testing.T) {
	var dead DeadNonces
	now, a, b := At(time.Now()), KeyOf(ndn.MustParseName("/a")), KeyOf(ndn.MustParseName("/b"))
	dead.Add(now, a, 1)
	dead.Add(now.Add(5*time.Second), b, 2)
	if at := now.Add(5900 * time.Millisecond); !dead.Has(at, a, 1) || dead.Has(at, a, 2) || dead.Has(at, b, 1) {
		t.Error("want only the name with its own nonce to be known")
	}
	if at := now.Add(6200 * time.Millisecond); dead.Has(at, a, 1) || !dead.Has(at, b, 2) {
		t.Error("want only the later one to be left")
	}
}

func TestEntriesAreFoundAfterTheTableHasGrown(t *testing.T) {
	table, added := New(), map[*Entry]*ndn.Interest{}
	for n := range uint64(2000) {
		i := &ndn.Interest{Name: ndn.Name{}.AppendNumber(ndn.Generic, n)}
		added[table.Add(i, KeyOf(i.Name))] = i
	}
	for e, i := range added {
		if table.Find(i, KeyOf(i.Name)) != e {
			t.Fatalf("%s is lost", i.Name)
		}
		table.Remove(e)
		if table.Find(i, KeyOf(i.Name)) != nil {
			t.Fatalf("%s is still there", i.Name)
		}
	}
}

func TestAFullSetOfDeadNoncesGivesUpItsOldest(t *testing.T) {
	var dead DeadNonces
	now := At(time.Now())
	dead.Add(now, 1, 0)
	first, _ := dead.locate(1, 0)
	nonces := []uint32{0}
	for nonce := uint32(1); len(nonces) <= len(first); nonce++ {
		if set, _ := dead.locate(1, nonce); set == first {
			now, nonces = now.Add(100*time.Millisecond), append(nonces, nonce)
			dead.Add(now, 1, nonce)
		}
	}
	for i, nonce := range nonces {
		if dead.Has(now, 1, nonce) != (i > 0) {
			t.Errorf("nonce %d of one set is known: %v", i, i == 0)
		}
	}
}
