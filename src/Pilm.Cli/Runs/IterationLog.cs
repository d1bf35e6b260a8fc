using Pilm.Cli.Terminal;
using Pilm.Continuation;
using Pilm.Networks.Output;

namespace Pilm.Cli.Runs;

/// <summary>iterations.csv and the progress on the screen. Both show only what is safe in the store.</summary>
internal sealed class IterationLog(RunFolder folder, Screen screen)
{
    private readonly string _path = folder[RunFiles.Iterations];

    public int Count { get; private set; }

    public static void WriteAll(string path, IEnumerable<IterationRow> history) => AtomicFile.WriteCsv(path, csv =>
        {
            csv.Row("iteration", "cost", "mu", "step", "inner", "seconds");
            foreach (IterationRow row in history)
                Write(csv, row);
        });

    public void Restart(IReadOnlyList<IterationRow> history)
    {
        WriteAll(_path, history);
        Count = history.Count;
    }

    public void Add(IterationRow row)
    {
        using (var stream = new FileStream(_path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite))
        using (var csv = new CsvWriter(stream))
            Write(csv, row);
        Count = row.Iteration;
        screen.Progress(
            $"iteration {row.Iteration}: cost {row.Cost:G10}, "
                + $"mu {row.Mu:G3}, step {row.Step:G3}, inner {row.Inner}, {row.Seconds:0.0} s"
        );
    }

    private static void Write(CsvWriter csv, IterationRow row) =>
        csv.Number(row.Iteration, 0)
            .Number(row.Cost)
            .Number(row.Mu)
            .Number(row.Step)
            .Number(row.Inner, 0)
            .Number(row.Seconds, 3)
            .EndRow();
}
