using Spectre.Console;

namespace Pilm.Cli.Terminal;

/// <summary>Results go to standard output and all else to standard error: live on a terminal, as plain lines otherwise.</summary>
internal sealed class Screen(TextWriter output, TextWriter errors, bool isTerminal)
{
    private readonly TextWriter _errors = TextWriter.Synchronized(errors);
    private Action<string>? _showProgress;

    public TextWriter Output { get; } = output;

    /// <summary>A path or a name as it must be typed in a shell.</summary>
    public static string AsArgument(string text) =>
        text.All(c => char.IsLetterOrDigit(c) || "/.-_:,".Contains(c, StringComparison.Ordinal))
            ? text
            : $"'{text.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    public void Note(string text) => _errors.WriteLine(Harmless(text));

    public void Warning(string text) => Note($"warning: {text}");

    public void Error(string text) => Note($"error: {text}");

    /// <summary>On a terminal each replaces the last.</summary>
    public void Progress(string text) => (_showProgress ?? Note)(text);

    public T WithProgress<T>(Func<T> work) => isTerminal ? WithSpinner(work) : work();

    public void Table(IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows.Select(row => Array.ConvertAll(row, Harmless))];
        if (isTerminal)
        {
            Draw(cells);
            return;
        }
        foreach (string[] row in cells)
            Output.WriteLine(
                string.Join("  ", row.Select((cell, column) => cell.PadRight(cells.Max(other => other[column].Length))))
                    .TrimEnd()
            );
    }

    // Ids and file names must not steer the terminal.
    private static string Harmless(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '?' : c));

    private T WithSpinner<T>(Func<T> work) =>
        AnsiConsole
            .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) })
            .Status()
            .Start("starting", status =>
            {
                _showProgress = text => status.Status(Markup.Escape(Harmless(text)));
                try
                {
                    return work();
                }
                finally
                {
                    _showProgress = null;
                }
            });

    private static void Draw(string[][] rows)
    {
        Table table = new Table()
            .RoundedBorder()
            .AddColumns([.. rows[0].Select(cell => $"[bold]{Markup.Escape(cell)}[/]")]);
        foreach (string[] row in rows[1..])
            table.AddRow([.. row.Select(Markup.Escape)]);
        AnsiConsole.Write(table);
    }
}
