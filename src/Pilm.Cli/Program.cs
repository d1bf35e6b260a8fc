using System.CommandLine;
using Pilm.Cli.Commands;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cli;

internal static class Program
{
    // The collector reserves addresses in proportion to its limit. With too few, it crashes instead of throwing.
    private const int MinHeapMegabytes = 64;

    public static int Main(string[] args)
    {
        bool hasMemory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >= MinHeapMegabytes << 20;
        if (hasMemory && args is ["solve" or "resume", ..] && !args.Contains("--cluster"))
            WarmUp.Start();
        using var interruption = new Interruption();
        bool isTerminal = !Console.IsOutputRedirected && !Console.IsErrorRedirected;
        var screen = new Screen(Console.Out, Console.Error, isTerminal);
        if (!hasMemory)
        {
            screen.Error($"There is not enough memory: the tool needs a heap of {MinHeapMegabytes} MB at the least.");
            return ExitCode.Failure;
        }
        AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
            EndIfOutOfMemory(crash.ExceptionObject as Exception);
        return Run(args, screen, interruption.Token);
    }

    public static int Run(string[] args, Screen screen, CancellationToken interrupted)
    {
        RootCommand root = CreateRoot(new Invocation(screen, interrupted), args);

        // A point or a folder may well start with @.
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            return Invoke(parsed, screen);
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
                Array.ForEach(error.ToString().Split(Environment.NewLine), screen.Note);
            return ExitCode.Failure;
        }
    }

    // Memory can run out on any thread, also on one of the runtime's or Akka's. By then a message may not fit either.
    private static void EndIfOutOfMemory(Exception? error)
    {
        if (!Failures.IsLackOfMemory(error))
            return;
        try
        {
            Console.Error.WriteLine($"error: {Failures.NoMemory}");
        }
        finally
        {
            Environment.Exit(ExitCode.Failure);
        }
    }

    private static RootCommand CreateRoot(Invocation context, string[] args)
    {
        Command solve = SolveCommand.Create(context);
        var root = new RootCommand("Adjusts survey and sensor networks by nonlinear least squares.") { solve };
        GroupedHelp.Install(root, solve, SolveHelp.Groups);

        // Setting up the others would cost a small job a tenth of its time.
        if (args.FirstOrDefault() != solve.Name)
            Array.ForEach(OtherCommands(context), root.Add);
        return root;
    }

    private static Command[] OtherCommands(Invocation context) =>
        [
            ResumeCommand.Create(context),
            CheckCommand.Create(context),
            PlanCommand.Create(context),
            GenerateCommand.Create(context),
            ExperimentCommand.Create(context),
            NodeCommand.Create(context),
            StatusCommand.Create(context),
            RunCommands.Cancel(context),
            RunCommands.Remove(context),
            CertsCommand.Create(context),
        ];

    private static int Invoke(ParseResult parsed, Screen screen)
    {
        if (parsed.Errors.Count > 0)
            throw new InputException([.. parsed.Errors.Select(error => error.Message), "Add --help to see the usage."]);

        // Exceptions and signals are ours to handle.
        var configuration = new InvocationConfiguration
        {
            Output = screen.Output,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        return parsed.Invoke(configuration);
    }

    private static string Explain(Exception error) =>
        error switch
        {
            _ when Failures.IsLackOfMemory(error) => Failures.NoMemory,
            OperationCanceledException => "Interrupted.",
            StoreUnavailableException => $"The store cannot be used: {error.Message}",
            IOException
            or TimeoutException
            or UnauthorizedAccessException
            or InvalidDataException
            or NotSupportedException
            or WorkerFailedException => error.Message,
            _ => $"Unexpected failure: {error.Message} (PILM_DEBUG=1 shows where.)",
        };
}
