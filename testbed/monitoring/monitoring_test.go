package monitoring

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chestore/chestore/testbed/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const configs = "../../configs"

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func promtool(t *testing.T, input []byte, args ...string) {
	t.Helper()
	cmd := exec.Command(testkit.Need(t, "promtool"), args...)
	cmd.Dir, cmd.Stdin = filepath.Join(configs, "prometheus"), bytes.NewReader(input)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, out)
	}
}

func TestEveryAlertHasAUnitTestThatPasses(t *testing.T) {
	promtool(t, nil, "check", "config", "prometheus.yml")
	promtool(t, nil, "test", "rules", "alerts_test.yml")
	tests := read(t, configs, "prometheus/alerts_test.yml")
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllSubmatch(read(t, configs, "prometheus/alerts.yml"), -1) {
		if !regexp.MustCompile(`alertname: ` + string(alert[1]) + `\s+exp_alerts`).Match(tests) {
			t.Errorf("no test sees %s fire", alert[1])
		}
	}
}

// fetchJSON reports whether the server gave an answer.
func fetchJSON[T any](t *testing.T, address string, into *T) bool {
	t.Helper()
	response, err := http.Get(address)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusBadRequest || response.StatusCode == http.StatusUnprocessableEntity {
		t.Fatalf("%s: %s", address, response.Status)
	}
	return response.StatusCode == http.StatusOK && json.NewDecoder(response.Body).Decode(into) == nil
}

// prometheus is a real server with the shipped configuration, only faster.
type prometheus struct {
	t   *testing.T
	api string
}

func startPrometheus(t *testing.T, dir string) prometheus {
	t.Helper()
	faster := strings.NewReplacer("15s", "500ms", "[127.0.0.1:9363]", "[]")
	for _, file := range []string{"prometheus.yml", "rules.yml", "alerts.yml"} {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(faster.Replace(string(read(t, configs, "prometheus", file)))), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	server := testkit.Start(t, exec.Command(testkit.Need(t, "prometheus"), "--web.listen-address=127.0.0.1:0",
		"--config.file="+filepath.Join(dir, "prometheus.yml"), "--storage.tsdb.path="+filepath.Join(dir, "data")))
	var address []string
	testkit.Eventually(t, "Prometheus listens", func() bool {
		address = regexp.MustCompile(`"Listening on".* address=(\S+)`).FindStringSubmatch(server.Log())
		return address != nil
	})
	return prometheus{t, "http://" + address[1] + "/api/v1/"}
}

// wantData waits until a query has a result that is a number.
func (p prometheus) wantData(query string) {
	p.t.Helper()
	testkit.Eventually(p.t, "there is data for "+query, func() bool {
		var answer struct {
			Data struct{ Result []json.RawMessage }
		}
		return fetchJSON(p.t, p.api+"query?query="+url.QueryEscape("("+query+") > -Inf"), &answer) && len(answer.Data.Result) > 0
	})
}

type rule struct{ Name, Type, Query, Health string }

func (p prometheus) rules() (rules []rule) {
	p.t.Helper()
	testkit.Eventually(p.t, "every rule has been evaluated without an error", func() bool {
		var answer struct {
			Data struct{ Groups []struct{ Rules []rule } }
		}
		rules = nil
		fetchJSON(p.t, p.api+"rules", &answer)
		for _, group := range answer.Data.Groups {
			rules = append(rules, group.Rules...)
		}
		return len(rules) > 0 && !slices.ContainsFunc(rules, func(r rule) bool { return r.Health != "ok" })
	})
	return rules
}

func dashboardQueries(t *testing.T) (queries []string) {
	t.Helper()
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal(read(t, configs, "grafana/chestore.json"), &dashboard); err != nil || len(dashboard.Panels) == 0 {
		t.Fatalf("the dashboard has %d panels: %v", len(dashboard.Panels), err)
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, strings.NewReplacer("$instance", ".*", "$__rate_interval", "1m").Replace(target.Expr))
		}
	}
	return queries
}

func TestPrometheusAnswersEveryRuleAndPanelFromARunningTestbed(t *testing.T) {
	testkit.Need(t, "prometheus")
	dir := t.TempDir()
	testbed := testkit.Start(t, testkit.Command(t, "testbed", "testdata/everything.yaml", "--out", dir, "--keep", "--json"))
	t.Cleanup(func() { _ = testbed.Stop(os.Interrupt) }) // so that it removes its folders
	testbed.Line()
	p := startPrometheus(t, dir)
	p.wantData("sum(up) == 3")
	for _, query := range dashboardQueries(t) {
		p.wantData(query)
	}
	for _, r := range p.rules() {
		if r.Type == "recording" {
			p.wantData(r.Name)
			continue
		}
		// A healthy network gives an alert no result, but must have what it looks at.
		for _, selector := range regexp.MustCompile(`chestore_\w+(\{[^}]*\})?`).FindAllString(r.Query, -1) {
			p.wantData(selector)
		}
	}

	var targets []struct{ Targets []string }
	if err := json.Unmarshal(read(t, dir, "targets.json"), &targets); err != nil {
		t.Fatal(err)
	}
	for _, target := range targets {
		promtool(t, scrape(t, target.Targets[0]), "check", "metrics")
	}
}

func scrape(t *testing.T, address string) []byte {
	t.Helper()
	response, err := http.Get("http://" + address + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || !bytes.Contains(text, []byte("chestore_predicted_hit_ratio{")) {
		t.Fatalf("%s has no predictions: %v", address, err)
	}
	return text
}
