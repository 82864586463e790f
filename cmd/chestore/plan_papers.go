//go:build !small

package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/chestore/chestore/analysis/papers"
	"github.com/chestore/chestore/analysis/plot"
)

func newPlanPapersCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "papers FOLDER",
		Short: "Redraw the papers' main figures into a folder, and print their tables",
		Args:  wantArgs(1, "a folder for the figures"),
	}
	svg := cmd.Flags().Bool("svg", false, "draw SVG in place of PNG")
	asJSON := cmd.Flags().Bool("json", false, "print the tables, and the values behind the figures, as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		extension := ".png"
		if *svg {
			extension = ".svg"
		}
		drawn, err := drawPapers(args[0], extension)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), drawn)
		}
		return printPapers(cmd.OutOrStdout(), drawn)
	}
	return cmd
}

// drawnPaper is a paper whose figures are in a file.
type drawnPaper struct {
	File string `json:"file"`
	papers.Paper
}

func drawPapers(folder, extension string) ([]drawnPaper, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	all, err := papers.Redraw()
	if err != nil {
		return nil, err
	}
	drawn := make([]drawnPaper, len(all))
	for i, paper := range all {
		drawn[i] = drawnPaper{filepath.Join(folder, paper.Name+extension), paper}
		if err := plot.Save(drawn[i].File, paper.Charts); err != nil {
			return nil, err
		}
	}
	return drawn, nil
}

func printPapers(w io.Writer, drawn []drawnPaper) error {
	for _, paper := range drawn {
		fmt.Fprintf(w, "%s\nFigures: %s\n\n", paper.Title, paper.File)
		if err := paper.Table.WriteText(w); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	return nil
}
