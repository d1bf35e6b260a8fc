using Pilm.Cli;
using Pilm.Cli.Http;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;

namespace Pilm.Tests.Cluster;

/// <summary>Values of more bytes than an array holds.</summary>
[Collection(nameof(Alone))]
public sealed class LargeValueTests : IDisposable
{
    private const int Doubles = (1 << 28) + 1000;

    [FactWith(Needs.Room)]
    public void A_checkpoint_is_written_and_read()
    {
        double[] x = Values();
        using Stream bytes = CheckpointFormat.Encode(SolverState.At(x));
        Assert.True(x.AsSpan().SequenceEqual(CheckpointFormat.Decode(bytes).X));
    }

    [FactWith(Needs.Room)]
    public void A_message_is_cut_and_joined()
    {
        var reassembly = new Reassembly();
        IMessage[] fragments = Fragment.Split(new VectorReply(Values()));
        GC.Collect();
        VectorReply joined = fragments.Select(fragment => reassembly.Take(0, fragment)).OfType<VectorReply>().Single();
        Assert.Equal((Doubles, 2), (joined.Values.Length, joined.Values[^1]));
    }

    [FactWith(Needs.Room)]
    public void A_download_is_taken()
    {
        const long Length = (long)Doubles * sizeof(double);
        using var server = new CannedServer(200, "application/octet-stream", Length);
        var context = new Invocation(new Screen(TextWriter.Null, TextWriter.Null, isTerminal: false), default);
        using var client = new ClusterClient(
            new NodeConnection([new Uri($"http://{server.Address}")], null, null, context),
            ""
        );
        using Stream input = client.DownloadInput(new RunKey("large", Fingerprint: ""));
        input.Seek(Length - 1, SeekOrigin.Begin);
        Assert.Equal((Length, ' '), (input.Length, (char)input.ReadByte()));
    }

    public void Dispose() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    private static double[] Values()
    {
        var values = new double[Doubles];
        values[0] = 1;
        values[^1] = 2;
        return values;
    }
}
