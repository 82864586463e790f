package trace

// objectTable remembers the recent objects of a trace and their sizes, in 8 MiB.
// Each bucket keeps the last four names that hashed to it.
type objectTable [1 << 18][4]object

// An object packs a tag from the name's hash, a flag and the size:
//
//	tag (15 bits) | requested (1) | size (48)
type object uint64

const (
	sizeBits         = 48
	sizeMask  object = 1<<sizeBits - 1
	requested object = 1 << sizeBits
	tagMask          = ^(requested | sizeMask)
)

// find returns the object with this hash, which it adds if need be.
func (t *objectTable) find(hash uint64) *object {
	bucket, tag := &t[hash%uint64(len(t))], object(hash)&tagMask
	found, at := tag, len(bucket)-1
	for i, o := range bucket {
		if o&tagMask == tag {
			found, at = o, i
			break
		}
	}
	copy(bucket[1:at+1], bucket[:at])
	bucket[0] = found
	return &bucket[0]
}

func (o object) size() int64 { return int64(o & sizeMask) }

// offer raises the size, until the object has been requested. A log's sizes
// fall short for partial and broken transfers, so the largest is the best guess.
func (o *object) offer(size int64) {
	if *o&requested == 0 && size > o.size() {
		*o = *o&^sizeMask | object(min(size, int64(sizeMask)))
	}
}
