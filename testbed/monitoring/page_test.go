package monitoring

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/coder/websocket"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
)

// browser is one tab of a real Chromium, driven over its DevTools protocol.
type browser struct {
	t    *testing.T
	conn *websocket.Conn
	last int
	// complaints is what the page has logged: errors, and loads that were refused.
	complaints []string
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-port=0", "--user-data-dir=" + t.TempDir(), "about:blank",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // without which it does not start as root
	}
	cmd := exec.Command(testkit.Need(t, "chromium"), args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	chromium := testkit.Start(t, cmd)
	t.Cleanup(func() { _ = syscall.Kill(-chromium.Pid, syscall.SIGKILL) })

	var tabs []struct{ Type, WebSocketDebuggerURL string }
	testkit.Eventually(t, "Chromium has a tab", func() bool {
		address := regexp.MustCompile(`listening on ws://([^/]+)`).FindStringSubmatch(chromium.Log())
		if address == nil || !fetchJSON(t, "http://"+address[1]+"/json", &tabs) {
			return false
		}
		for len(tabs) > 0 && tabs[0].Type != "page" {
			tabs = tabs[1:]
		}
		return len(tabs) > 0
	})
	conn, _, err := websocket.Dial(t.Context(), tabs[0].WebSocketDebuggerURL, nil) //nolint:bodyclose // the library closes it
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	b := &browser{t: t, conn: conn}
	b.call("Log.enable", "{}")
	b.call("Runtime.enable", "{}")
	return b
}

func (b *browser) call(method, params string) (result json.RawMessage) {
	b.t.Helper()
	b.last++
	err := b.conn.Write(context.Background(), websocket.MessageText, fmt.Appendf(nil, `{"id":%d,"method":%q,"params":%s}`, b.last, method, params))
	for err == nil {
		var text []byte
		var message struct {
			ID     int
			Method string
			Result json.RawMessage
		}
		_, text, err = b.conn.Read(b.t.Context())
		if err == nil {
			err = json.Unmarshal(text, &message)
		}
		if message.ID == b.last {
			return message.Result
		}
		if message.Method == "Log.entryAdded" || message.Method == "Runtime.exceptionThrown" {
			b.complaints = append(b.complaints, string(text))
		}
	}
	b.t.Fatalf("%s: %v", method, err)
	return nil
}

// want waits until an expression is true in the page.
func (b *browser) want(expression string) {
	b.t.Helper()
	testkit.Eventually(b.t, expression, func() bool {
		return strings.Contains(string(b.call("Runtime.evaluate", fmt.Sprintf(`{"expression":%q}`, expression))), `"value":true`)
	})
}

func TestTheStatusPageFollowsTheDaemonInChromium(t *testing.T) {
	b := startBrowser(t)
	d := testkit.Serve(t, "--memory", "500KB")
	b.call("Page.navigate", fmt.Sprintf(`{"url":"http://%s/"}`, d.HTTP))
	b.want(`document.querySelector(".verdict").textContent.startsWith("No requests yet.")`)

	markup := ndn.Name{}.Append(ndn.Generic, []byte("<img src=x onerror=alert(1)>"))
	origin, err := load.StartOrigin(t.Context(), load.OriginConfig{Prefix: markup, Register: d.URI("tcp")})
	if err != nil {
		t.Fatal(err)
	}
	defer origin.Close()
	testkit.Run(t, "load", "--forwarder", d.URI("tcp").String(), "--origin", "--objects", "5000", "--zipf", "0.8", "--requests", "20000")

	// The page is not loaded again: it refreshes itself.
	b.want(`document.querySelector(".verdict").textContent.includes("as expected of lru")`)
	b.want(`[".measured", ".che", ".reuse", ".now"].every(line => document.querySelector(".chart " + line + " path"))`)
	b.want(`document.querySelector(".chart polygon").getBoundingClientRect().width > 100`)
	b.want(`document.body.innerText.includes("/%3Cimg%20src") && document.images.length == 0`)
	b.want(`performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`)
	for _, width := range []int{1280, 360} {
		b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width":%d,"height":800,"deviceScaleFactor":1,"mobile":false}`, width))
		b.want(fmt.Sprintf(`innerWidth == %d && document.documentElement.scrollWidth <= innerWidth`, width))
		b.want(`[...document.querySelectorAll(".scroll")].every(table => table.scrollWidth <= table.clientWidth)`)
	}
	if len(b.complaints) > 0 {
		t.Errorf("the page logged %q", b.complaints)
	}

	if err := d.Stop(os.Interrupt); err != nil {
		t.Error(err)
	}
	b.want(`!document.getElementById("lost").hidden`)
}
