using Pilm.Model;

namespace Pilm.Blocks;

/// <summary>The workers of one run, wherever they live.</summary>
internal interface ITeam
{
    /// <summary>
    /// Sends some workers a packet each, and returns the answers of the given workers in their order, by default of those asked.
    /// The first exchange, and the first after a <see cref="WorkersLostException"/>, must reach every worker.
    /// </summary>
    Packet[] Exchange((int Worker, Packet Packet)[] requests, int[]? answerers = null);
}

/// <summary>One participant's side of a method.</summary>
internal interface IWorker
{
    /// <summary>Takes a packet from the master or a peer. Returns its answer to the master once it has one.</summary>
    Packet? Handle(Packet request, IPeers peers);
}

/// <summary>How a worker reaches the others of its team.</summary>
internal interface IPeers
{
    void Send(int worker, Packet packet);
}

/// <summary>All that a worker is made from, so that losing the worker loses nothing.</summary>
internal abstract record WorkerSpec
{
    private const int Version = 1;

    protected abstract string Role { get; }

    public static WorkerSpec Read(Stream stream, Catalog catalog) =>
        BinaryArrays.Decode<WorkerSpec>(stream, "block", Version, reader => reader.ReadString() switch
            {
                Block.Tag => Block.ReadBody(reader, catalog),
                Ring.RingAgentSpec.Tag => Ring.RingAgentSpec.ReadBody(reader, catalog),
                CliqueTrees.CliqueSpec.Tag => CliqueTrees.CliqueSpec.ReadBody(reader, catalog),
                var role => throw new InvalidDataException($"Workers of the role '{role}' are not known to this node."),
            });

    public abstract IWorker Create();

    public void Write(Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.Write(Role);
        WriteBody(writer);
    }

    protected abstract void WriteBody(BinaryWriter writer);
}

/// <summary>Some worker has lost its state. The team works again once every worker is given its values anew.</summary>
internal sealed class WorkersLostException() : Exception("A worker was lost.");
