using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>
/// Turns messages and workers' specifications into bytes and back. Each is written behind a tag, and bytes can
/// choose only among the readers that were registered here.
/// </summary>
internal sealed class Codec
{
    private const int WorkerVersion = 1;

    private readonly Dictionary<Type, string> _tags = [];
    private readonly Dictionary<string, Func<BinaryReader, IMessage>> _messageReaders = [];
    private readonly Dictionary<string, Func<BinaryReader, KindCatalog, IWorkerSpec>> _workerReaders = [];

    public Codec()
    {
        AddMessage("done", _ => new Done());
        AddMessage("vector", VectorReply.Read);
        AddMessage("set-weights", SetWeights.Read);
    }

    /// <summary>The types of all messages and specifications that can be written.</summary>
    public IReadOnlyCollection<Type> Types => _tags.Keys;

    public void AddMessage<T>(string tag, Func<BinaryReader, T> read)
        where T : IMessage
    {
        AddTag(typeof(T), tag);
        _messageReaders[tag] = reader => read(reader);
    }

    public void AddReply<T>(string tag)
        where T : unmanaged => AddMessage(tag, reader => new Reply<T>(reader.ReadValue<T>()));

    public void AddWorker<T>(string tag, Func<BinaryReader, KindCatalog, T> read)
        where T : IWorkerSpec
    {
        AddTag(typeof(T), tag);
        _workerReaders[tag] = (reader, kinds) => read(reader, kinds);
    }

    /// <summary>The bytes that <see cref="Encode"/> gives, found without copying any.</summary>
    public long SizeOf(IMessage message)
    {
        using var counter = new ByteCounter();
        Write(message, counter);
        return counter.Length;
    }

    public byte[] Encode(IMessage message)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(checked((int)SizeOf(message)));
        Write(message, new MemoryStream(bytes));
        return bytes;
    }

    public void Write(IMessage message, Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(TagOf(message));
        message.Write(writer);
    }

    public IMessage Decode(Stream bytes)
    {
        using var reader = new BinaryReader(bytes);
        string tag = reader.ReadString();
        if (!_messageReaders.TryGetValue(tag, out var read))
            throw new InvalidDataException($"'{tag}' is not a message of this release.");
        return read(reader);
    }

    public void WriteWorker(IWorkerSpec worker, Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(WorkerVersion);
        writer.Write(TagOf(worker));
        worker.Write(writer);
    }

    public IWorkerSpec ReadWorker(Stream stream, KindCatalog kinds)
    {
        return BinaryArrays.Decode(stream, "block", WorkerVersion, Read);

        IWorkerSpec Read(BinaryReader reader)
        {
            string tag = reader.ReadString();
            if (!_workerReaders.TryGetValue(tag, out var read))
                throw new InvalidDataException($"Workers of the role '{tag}' are not known to this node.");
            return read(reader, kinds);
        }
    }

    // Strategies that share their workers register them twice, which is harmless. Two types under one tag are not.
    private void AddTag(Type type, string tag)
    {
        if (_tags.Any(entry => entry.Value == tag && entry.Key != type))
            throw new ArgumentException($"The tag '{tag}' is taken.", nameof(tag));
        _tags[type] = tag;
    }

    private string TagOf(object value) =>
        _tags.GetValueOrDefault(value.GetType())
        ?? throw new InvalidOperationException($"{value.GetType().Name} is not registered with the codec.");

    private sealed class ByteCounter : MemoryStream
    {
        private long _count;

        public override long Length => _count;

        public override void Write(byte[] buffer, int offset, int count) => _count += count;

        public override void Write(ReadOnlySpan<byte> buffer) => _count += buffer.Length;

        public override void WriteByte(byte value) => _count++;
    }
}
