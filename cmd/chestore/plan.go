//go:build !small

package main

import (
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/plan"
)

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Predict hit ratios, sizes and costs without running a cache",
		Long: `Predict hit ratios, sizes and costs without running a cache.

Each plan takes flags, a YAML file whose keys are the flags' names, or both:
flags beat the file. A capacity with a unit is in bytes; a bare number counts
objects.`,
		Args: cobra.NoArgs,
		RunE: showHelp,
	}
	cmd.AddCommand(newPlanHitCommand(), newPlanCostCommand(), newPlanTreeCommand(), newPlanLoopsCommand(), newPlanPapersCommand())
	return cmd
}

func newPlanCostCommand() *cobra.Command {
	q := new(plan.DefaultCost())
	p := &planner{cmd: &cobra.Command{
		Use:   "cost [FILE]",
		Short: "The cache size at which memory and bandwidth cost least",
		Example: `  chestore plan cost --mix torrents --traffic 1Tb/s
  chestore plan cost --mix 2015 --traffic 40Gb/s --sites 12 --bandwidth-price 0.5 --memory-price 0.01`,
	}}
	flags := p.cmd.Flags()
	flags.Var(countFlag(&q.Sites), "sites", "level-1 sites, which share --traffic")
	flags.Float64Var(&q.BandwidthPrice, "bandwidth-price", q.BandwidthPrice, "a month's price of 1 Mb/s between the levels")
	flags.Float64Var(&q.MemoryPrice, "memory-price", q.MemoryPrice, "a month's price of 1 GB of cache")
	flags.Float64Var(&q.ServingPrice, "serving-price", 0, "a month's price of serving 1 Mb/s from level 2")
	flags.Float64Var(&q.BandwidthExponent, "bandwidth-exponent", q.BandwidthExponent, "bandwidth costs grow as traffic to this power")
	flags.Float64Var(&q.Gamma, "gamma", 0, "replace the bandwidth price: all bandwidth costs this many times all memory")
	flags.Var(ratioFlag(&q.Target), "target", "the byte hit `ratio` of both levels together, which sizes level 2")
	flags.Var(countFlag(&q.Peers), "peers", "sites in a peer group")
	flags.Var(ratioFlag(&q.PeerPrice), "peer-price", "the price of bandwidth between peers, as a share of --bandwidth-price")
	flags.TextVar(&q.Capacity, "capacity", q.Capacity, "also price this `size` per site")
	p.cmd.RunE = runPlan(p, q, &q.Workload, &q.Capacity)
	return p.register(&q.Workload)
}

func newPlanTreeCommand() *cobra.Command {
	q := new(plan.DefaultTree())
	p := &planner{cmd: &cobra.Command{
		Use:     "tree [FILE]",
		Short:   "Hit ratio, link load, redundancy and read rate at each level of a tree",
		Example: `  chestore plan tree --objects 3518 --zipf 0.8 --object-size 703MB --capacity 360GB --traffic 30MB/s --device-rate 540MB/s`,
	}}
	flags := p.cmd.Flags()
	flags.IntVar(&q.Degree, "degree", q.Degree, "children of each inner node")
	flags.IntVar(&q.Levels, "levels", q.Levels, "levels of the tree")
	flags.TextVar(&q.Capacity, "capacity", q.Capacity, "the `size` of every node")
	flags.Var(newTextList(&q.Capacities), "capacities", "or the `sizes` by level, leaves first: 360GB,1TB,4TB")
	flags.StringVar(&q.Policy, "policy", q.Policy, "lru, lfu (the bound), fifo or opc")
	flags.BoolVar(&q.Equation10, "equation10", false, "model LRU as 1-(1-p)^C, as the tree paper does")
	flags.BoolVar(&q.ClientsEverywhere, "clients-everywhere", false, "inner nodes have clients too, as many as a leaf")
	flags.TextVar(&q.DeviceRate, "device-rate", q.DeviceRate, "the `bandwidth` at which a node's device reads, such as 540MB/s")
	flags.Float64Var(&q.Peak, "peak", q.Peak, "peak load over mean load, for --device-rate")
	p.cmd.MarkFlagsMutuallyExclusive("capacity", "capacities")
	p.rivals = []rivals{{[]string{"capacity", "capacities"}, func() { q.Capacity, q.Capacities = plan.Capacity{}, nil }}}
	p.cmd.RunE = runPlan(p, q, &q.Workload, &q.Capacity)
	return p.register(&q.Workload)
}

func newPlanLoopsCommand() *cobra.Command {
	q := &plan.Loops{}
	p := &planner{cmd: &cobra.Command{
		Use:   "loops [FILE]",
		Short: "How often large objects meet looped replacement, and what OPC gains",
		Example: `  chestore plan loops --mix video --capacity 1TB
  chestore plan loops --objects 5000 --zipf 0.9 --read-times 45m --bitrate 8Mb/s --rate 0.2 --capacity 360GB`,
	}}
	p.cmd.Flags().TextVar(&q.Capacity, "capacity", q.Capacity, "the `size` of the cache")
	p.cmd.RunE = runPlan(p, q, &q.Workload, &q.Capacity)
	return p.register(&q.Workload)
}
