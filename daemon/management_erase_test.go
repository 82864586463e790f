package daemon

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

// severalSteps is more packets than memory erases without a pause.
const severalSteps = 3 * 2048

// stock fetches the segments of an object from a producer, which then leaves.
func (n *node) stock(prefix string, packets int) {
	app, producer := n.app(), n.producer(prefix)
	for i := range uint64(packets) {
		fetch(app, producer, ndn.Data{Name: name(prefix).AppendNumber(ndn.Segment, i)})
	}
	producer.command(mgmt.Command("rib", "unregister", mgmt.Parameters{Name: name(prefix)}), 200)
}

func eraseCommand(prefix string, count *uint64) ndn.Name {
	return mgmt.Command("cs", "erase", mgmt.Parameters{Name: name(prefix), Count: count})
}

func TestErasingTakesAPrefixUpToACount(t *testing.T) {
	n := startNode(t)
	n.stock("/a", severalSteps+10)
	n.stock("/ab", 1)
	app := n.app()
	for _, step := range []struct {
		count  *uint64
		erased uint64
	}{{new(uint64(7)), 7}, {nil, severalSteps + 3}, {nil, 0}} {
		if got := app.command(eraseCommand("/a", step.count), 200); *got.Count != step.erased || got.Capacity != nil || !got.Name.Equal(name("/a")) {
			t.Errorf("erased %d with %+v, want %d", *got.Count, got, step.erased)
		}
	}
	app.wantNack(app.ask("/a/seg=0"), ndn.NackNoRoute)
	app.ask("/ab/seg=0")
	if !app.receive().data.Name.Equal(name("/ab/seg=0")) {
		t.Error("a packet outside the prefix has gone")
	}
}

const testToken = "0123456789abcdef"

func (n *node) postErase(method, query, authorization string) (status int, body string) {
	n.t.Helper()
	request, _ := http.NewRequest(method, "http://"+n.Addresses().HTTP+"/api/v1/erase?"+query, nil)
	request.Close = true
	request.Header.Set("Authorization", authorization)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		n.t.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func writeToken(t *testing.T, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestHTTPChangesNothingWhileNoTokenIsConfigured(t *testing.T) {
	n := startNode(t)
	n.stock("/a", 1)
	for _, authorization := range []string{"", "Bearer ", "Bearer " + testToken} {
		if status, _ := n.postErase("POST", "prefix=/", authorization); status != http.StatusForbidden || n.storeInfo().Entries != 1 {
			t.Errorf("%q got status %d", authorization, status)
		}
	}
}

func TestHTTPErasesOnlyForTheBearerOfThePresentToken(t *testing.T) {
	path, bearer := filepath.Join(t.TempDir(), "token"), "Bearer "+testToken
	writeToken(t, path, "\ufeff"+testToken+"\r\n")
	n := startNode(t, func(c *config.Config) { c.HTTPTokenFile = path })
	n.stock("/a", severalSteps)
	n.stock("/b", 1)
	refused := func(method, query, authorization string, want int) {
		t.Helper()
		before := n.storeInfo().Entries
		if status, body := n.postErase(method, query, authorization); status != want || n.storeInfo().Entries != before {
			t.Errorf("%s %q with %q: %d %s", method, query, authorization, status, body)
		}
	}
	for _, wrong := range []string{"", testToken, "Basic " + testToken, bearer + "0", bearer[:len(bearer)-1]} {
		refused("POST", "prefix=/", wrong, http.StatusUnauthorized)
	}
	for _, query := range []string{"", "prefix=", "prefix=/a&prefix=/b", "prefix=/seg=x", "prefix=%zz"} {
		refused("POST", query, bearer, http.StatusBadRequest)
	}
	refused("PUT", "prefix=/", bearer, http.StatusMethodNotAllowed)

	if _, body := n.postErase("POST", "prefix=/a", bearer); body != `{"prefix":"/a","erased_from_memory":6144}`+"\n" || n.storeInfo().Entries != 1 {
		t.Errorf("erasing gave %s", body)
	}
	writeToken(t, path, strings.ToUpper(testToken))
	refused("POST", "prefix=/", bearer, http.StatusUnauthorized)
	writeToken(t, path, "")
	refused("POST", "prefix=/", "Bearer ", http.StatusInternalServerError)
}

func TestAnUnusableTokenFileStopsTheStart(t *testing.T) {
	dir := t.TempDir()
	writeToken(t, filepath.Join(dir, "short"), "secret")
	writeToken(t, filepath.Join(dir, "two"), testToken+" "+testToken)
	for _, file := range []string{"missing", "short", "two"} {
		c := testConfig()
		c.HTTPTokenFile = filepath.Join(dir, file)
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), "http-token-file: ") || !strings.Contains(err.Error(), c.HTTPTokenFile) {
			t.Errorf("%s: %v", file, err)
		}
	}
}
