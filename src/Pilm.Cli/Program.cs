using System.CommandLine;
using Pilm.Cli.Commands;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Actors;

namespace Pilm.Cli;

internal static class Program
{
    public static int Main(string[] args)
    {
        HugePages.Request();
        using var interruption = new Interruption();
        return Run(
            args,
            new Screen(Console.Out, Console.Error, !Console.IsOutputRedirected && !Console.IsErrorRedirected),
            interruption.Token
        );
    }

    public static int Run(string[] args, Screen screen, CancellationToken interrupted)
    {
        var context = new Invocation(screen, interrupted);
        RootCommand root = new("Adjusts survey and sensor networks by nonlinear least squares.")
        {
            SolveCommand.Create(context),
            ResumeCommand.Create(context),
            CheckCommand.Create(context),
            GenerateCommand.Create(context),
            ExperimentCommand.Create(context),
            NodeCommand.Create(context),
            ClusterCommands.Status(context),
            ClusterCommands.Cancel(context),
            ClusterCommands.Remove(context),
            CertsCommand.Create(context),
        };

        // A point or a folder may well start with @.
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Errors.Count > 0)
                throw new InputException([
                    .. parsed.Errors.Select(error => error.Message),
                    "Add --help to see the usage.",
                ]);
            return parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = screen.Output,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
        }
        catch (InputException error)
        {
            foreach (string problem in error.Problems)
                screen.Error(problem);
            return ExitCode.BadInput;
        }
        catch (Exception error)
        {
            screen.Error(Explain(error));
            if (Environment.GetEnvironmentVariable("PILM_DEBUG") == "1")
                screen.Note(error.ToString());
            return ExitCode.Failure;
        }
    }

    private static string Explain(Exception error) =>
        error switch
        {
            OutOfMemoryException => "There is not enough memory for this problem.",
            OperationCanceledException => "Interrupted.",
            StoreUnavailableException => $"The store cannot be used: {error.Message}",
            IOException
            or UnauthorizedAccessException
            or InvalidDataException
            or NotSupportedException
            or WorkerFailedException => error.Message,
            _ => $"Unexpected failure: {error.Message} (PILM_DEBUG=1 shows where.)",
        };
}

/// <summary>What every command is run with.</summary>
internal sealed record Invocation(Screen Screen, CancellationToken Interrupted);

internal static class ExitCode
{
    public const int Success = 0,
        Failure = 1,
        BadInput = 2,
        StoppedShort = 3;
}
