using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Pilm.Tests.Support;

/// <summary>A process that a test has started, and ends by its id.</summary>
internal sealed class Running : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);
    private static int s_port = 20_000 + Environment.ProcessId % 100 * 100;

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = new();
    private readonly ConcurrentQueue<string> _errors = new();

    public Running(
        string program,
        IEnumerable<string> arguments,
        string? folder = null,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Path.GetTempPath(),
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _errors.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Errors => string.Join('\n', _errors);

    public bool HasExited => _process.HasExited;

    public static Running Tool(params string[] arguments) => new(Places.Program, arguments);

    public static Outcome ToEnd(string program, params string[] arguments)
    {
        using var running = new Running(program, arguments);
        return running.Finish();
    }

    /// <summary>From below the ephemeral ports, so that no outgoing connection takes it meanwhile.</summary>
    public static int FreePort()
    {
        while (true)
        {
            // It never listens: a process that another test is just starting would hold that open for a moment.
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, Interlocked.Increment(ref s_port)));
                return ((IPEndPoint)socket.LocalEndPoint!).Port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }

    public static void WaitUntil(Func<bool> condition, Func<string> context, int pauseMilliseconds = 10)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            if (waited.Elapsed > Patience)
                Assert.Fail($"Gave up waiting. {context()}");
            Thread.Sleep(pauseMilliseconds);
        }
    }

    public void WaitFor(string text) =>
        WaitUntil(() => Errors.Contains(text, StringComparison.Ordinal), () => $"'{text}' was never said:\n{Errors}");

    public void Signal(string name) => ToEnd("sh", "-c", $"kill -{name} {_process.Id}").Expect(0);

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public Outcome Finish()
    {
        WaitUntil(() => _process.HasExited, () => Errors);
        _process.WaitForExit();
        return new Outcome(_process.ExitCode, string.Join('\n', _output), Errors);
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
