package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/papers"
	"github.com/chestore/chestore/analysis/plot"
)

func newPlanPapersCommand() *cobra.Command {
	var svg bool
	cmd := &cobra.Command{
		Use:   "papers FOLDER",
		Short: "Redraw the papers' main figures into a folder, and print their tables",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o777); err != nil {
				return err
			}
			all, err := papers.Redraw()
			if err != nil {
				return err
			}
			for _, paper := range all {
				path := filepath.Join(args[0], paper.Name+".png")
				if svg {
					path = filepath.Join(args[0], paper.Name+".svg")
				}
				if err := plot.Save(path, paper.Charts); err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%s\nFigures: %s\n\n", paper.Title, path)
				if err := paper.Table.WriteText(cmd.OutOrStdout()); err != nil {
					return err
				}
				fmt.Fprintln(cmd.OutOrStdout())
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&svg, "svg", false, "draw SVG in place of PNG")
	return cmd
}
