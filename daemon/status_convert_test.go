package daemon

import (
	"reflect"
	"testing"

	"github.com/chestore/chestore/daemon/internal/snapshot"
)

// setEveryField gives each field of a struct some value other than its zero.
func setEveryField(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() {
				setEveryField(field)
			}
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		setEveryField(v.Index(0))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	}
}

func TestAStatusHasAllThatASnapshotHas(t *testing.T) {
	var whole snapshot.Status
	setEveryField(reflect.ValueOf(&whole).Elem())
	if back := statusOf(&whole).snapshot(); !reflect.DeepEqual(back, &whole) {
		t.Errorf("%+v\ncomes back as %+v", whole, back)
	}
}
