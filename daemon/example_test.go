package daemon_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/chestore/chestore/daemon"
	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/client"
	"github.com/chestore/chestore/ndn/face"
)

// embedded is a cache with no HTTP address, which listens only on a free loopback port.
func embedded() config.Config {
	c := config.Default(1)
	c.HTTP = config.Off
	c.Listen = []config.Listener{{Link: config.Link{URI: face.URI{Scheme: "tcp", Address: "127.0.0.1:0"}}}}
	return c
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A producer and a consumer use a cache in their own process.
func Example() {
	ctx := context.Background()
	cache, err := daemon.Start(embedded(), daemon.Options{})
	check(err)
	defer func() { check(cache.Close()) }()

	producer := client.New(client.Serve(func(dst []byte, interest *ndn.Interest) []byte {
		data := ndn.Data{Name: interest.Name, Content: []byte("hello")}
		return data.Append(dst, ndn.DigestSigner{})
	}), nil)
	defer producer.Close()
	toCache, err := cache.Dial(ctx, producer)
	check(err)
	check(producer.Register(ctx, toCache, ndn.MustParseName("/example")))

	consumer := client.New(nil, nil)
	defer consumer.Close()
	toCache, err = cache.Dial(ctx, consumer)
	check(err)
	for range 3 {
		data, err := consumer.Ask(ctx, toCache, ndn.Interest{Name: ndn.MustParseName("/example/greeting"), Lifetime: time.Minute})
		check(err)
		fmt.Printf("%s\n", data.Content)
	}

	results := cache.Status().Classes[0].Requests
	fmt.Println("hits:", results.MemoryHit, "misses:", results.Miss)
	erased, err := cache.Erase(ndn.MustParseName("/example"))
	check(err)
	fmt.Println("erased:", erased)
	// Output:
	// hello
	// hello
	// hello
	// hits: 2 misses: 1
	// erased: 1
}

func ExampleDaemon_Reload() {
	c := embedded()
	cache, err := daemon.Start(c, daemon.Options{})
	check(err)
	defer func() { check(cache.Close()) }()

	c.Memory = 64 << 20
	check(cache.Reload(c))
	fmt.Println(cache.Status().Memory.BudgetBytes)
	// Output: 67108864
}

// The program's own HTTP server has the cache's routes under /cache/.
func ExampleDaemon_Handler() {
	cache, err := daemon.Start(embedded(), daemon.Options{})
	check(err)
	defer func() { check(cache.Close()) }()

	mux := http.NewServeMux()
	mux.Handle("/cache/", http.StripPrefix("/cache", cache.Handler()))

	response := httptest.NewRecorder()
	mux.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/cache/readyz", nil))
	fmt.Print(response.Body)
	// Output: ready
}
