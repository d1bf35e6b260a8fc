using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public class CodecTests
{
    private static readonly Codec Codec = new();

    public static TheoryData<Strategy> All { get; } = [.. Enum.GetValues<Strategy>()];

    [Fact]
    public void Bytes_can_name_every_message_and_worker_and_no_other_type()
    {
        var declared = typeof(IMessage)
            .Assembly.GetTypes()
            .Where(type => type is { IsClass: true, IsGenericType: false })
            .Where(type => type.IsAssignableTo(typeof(IMessage)) || type.IsAssignableTo(typeof(IWorkerSpec)));
        Assert.Equal(declared.ToHashSet(), [.. Codec.Declared.Values.Where(type => !type.IsGenericType)]);
    }

    [Theory, MemberData(nameof(All))]
    public void A_run_whose_workers_and_messages_all_pass_through_bytes_gives_the_same_result(Strategy strategy) =>
        AssertSameThroughBytes(
            Given.Job(Places.Village),
            new RunSettings
            {
                Strategy = strategy,
                Blocks = 3,
                Loss = Loss.Huber,
                MaxIterations = 30,
            }
        );

    [Theory, InlineData("Cg"), InlineData("Direct")]
    public void Local_iterations_pass_through_bytes_too(string inner)
    {
        var settings = new RunSettings { Blocks = 3, Inner = Enum.Parse<InnerSolver>(inner) };
        List<IMessage> sent = AssertSameThroughBytes(new ProblemJob(Given.CadastreProblem(3500)), settings);
        Assert.Contains(sent, message => message is BlockStepAccepted { LocalChange.Cost: < 0 });
    }

    [Fact]
    public void Bytes_choose_only_among_the_registered_messages()
    {
        byte[] bytes = Codec.Encode(new Done());
        bytes[^1]++;
        Assert.Contains(
            "not a message of this release",
            Assert.Throws<InvalidDataException>(() => Codec.Decode(new MemoryStream(bytes))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_message_cannot_pass_for_a_worker_nor_a_worker_for_a_message()
    {
        byte[] version = BitConverter.GetBytes(1);
        var message = new MemoryStream([.. version, .. Codec.Encode(new Done())]);
        Assert.Throws<InvalidDataException>(() => Codec.ReadWorker(message, new KindCatalog()));

        using var worker = new MemoryStream();
        Codec.WriteWorker(BlockCutter.Cut(Given.CadastreProblem(3), 1, 0, 1).Blocks[0], worker);
        worker.Position = version.Length;
        Assert.Contains(
            "not a message",
            Assert.Throws<InvalidDataException>(() => Codec.Decode(worker)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Two_messages_cannot_share_a_tag() =>
        Assert.Throws<ArgumentException>(() => Codec.ByTag([typeof(Done), typeof(Elsewhere.Done)]));

    [Fact]
    public void A_message_from_elsewhere_cannot_pass_for_its_namesake() =>
        Assert.Throws<InvalidOperationException>(() => Codec.Encode(new Elsewhere.Done()));

    // Returns the messages that were sent.
    private static List<IMessage> AssertSameThroughBytes(Job job, RunSettings settings)
    {
        List<IMessage> sent = [];
        var host = new TappedHost { OnStart = Given.Reloaded, OnMessage = CopyMessage };
        SolverState expected = Solver.Solve(job, settings);

        SolverState end = Solver.Run(job, settings, host);

        Assert.Equal(expected.X, end.X);
        Assert.Equal((expected.Fit, expected.Traffic), (end.Fit, end.Traffic));
        return sent;

        IMessage CopyMessage(IMessage message)
        {
            sent.Add(message);
            return Codec.Decode(new MemoryStream(Codec.Encode(message)));
        }
    }

    private static class Elsewhere
    {
        public sealed record Done : IMessage;
    }
}
