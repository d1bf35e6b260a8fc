using Spectre.Console;

namespace Pilm.Cli.Terminal;

/// <summary>
/// Results go to standard output and all else to standard error: live on a terminal, as plain lines otherwise.
/// </summary>
internal sealed class Screen(TextWriter output, TextWriter errors, bool isTerminal)
{
    private readonly TextWriter _errors = TextWriter.Synchronized(errors);
    private Action<string>? _showProgress;

    public TextWriter Output { get; } = output;

    /// <summary>A path or a name as it must be typed in a shell.</summary>
    public static string AsArgument(string text)
    {
        bool isPlain = text.All(c => char.IsLetterOrDigit(c) || "/.-_:,".Contains(c, StringComparison.Ordinal));
        if (isPlain)
            return text;
        string escaped = text.Replace("'", "'\\''", StringComparison.Ordinal);
        return $"'{escaped}'";
    }

    public void Note(string text) => _errors.WriteLine(OneLine.Of(text));

    public void Warning(string text) => Note($"warning: {text}");

    public void Error(string text) => Note($"error: {text}");

    /// <summary>On a terminal each replaces the last.</summary>
    public void Progress(string text) => (_showProgress ?? Note)(text);

    public T WithProgress<T>(Func<T> work) => isTerminal ? WithSpinner(work) : work();

    public void Table(IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows.Select(row => Array.ConvertAll(row, OneLine.Of))];
        if (isTerminal)
            DrawTable(cells);
        else
            WritePlainTable(cells);
    }

    private T WithSpinner<T>(Func<T> work)
    {
        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) }
        );
        return console.Status().Start("starting", ShowAndWork);

        T ShowAndWork(StatusContext spinner)
        {
            _showProgress = text => spinner.Status(Markup.Escape(OneLine.Of(text)));
            try
            {
                return work();
            }
            finally
            {
                _showProgress = null;
            }
        }
    }

    private void WritePlainTable(string[][] rows)
    {
        int Width(int column) => rows.Max(row => row[column].Length);
        foreach (string[] row in rows)
        {
            var padded = row.Select((cell, column) => cell.PadRight(Width(column)));
            Output.WriteLine(string.Join("  ", padded).TrimEnd());
        }
    }

    private static void DrawTable(string[][] rows)
    {
        string[] headings = Array.ConvertAll(rows[0], cell => $"[bold]{Markup.Escape(cell)}[/]");
        Table table = new Table().RoundedBorder().AddColumns(headings);
        foreach (string[] row in rows[1..])
            table.AddRow([.. row.Select(Markup.Escape)]);
        AnsiConsole.Write(table);
    }
}
