using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>
/// Turns messages and workers' specifications into bytes and back. Each is written behind the name of its type, and
/// bytes can choose only among the types that were added here.
/// </summary>
internal sealed class Codec
{
    private const int WorkerVersion = 1;

    // Only a worker's specification holds terms.
    private static readonly KindCatalog NoKinds = new();

    private readonly Dictionary<Type, string> _tags = [];
    private readonly Dictionary<string, Type> _types = [];
    private readonly Dictionary<Type, MessageLayout> _ownLayouts = [];

    public Codec() => Add(typeof(Done), typeof(VectorReply), typeof(SetWeights), typeof(WorkOn));

    /// <summary>The types of all messages and specifications that can be written.</summary>
    public IReadOnlyCollection<Type> Types => _tags.Keys;

    /// <summary>Strategies that share a type add it twice, which is harmless. Two types of one name are not.</summary>
    public void Add(params Type[] records)
    {
        foreach (Type type in records)
        {
            string tag = type.Name + string.Concat(type.GenericTypeArguments.Select(argument => argument.Name));
            if (!_types.TryAdd(tag, type) && _types[tag] != type)
                throw new ArgumentException($"The name '{tag}' is taken.", nameof(records));
            _tags[type] = tag;
        }
    }

    /// <summary>For a specification that is more than a record of numbers and terms.</summary>
    public void AddWorker<T>(Action<BinaryWriter, T> write, Func<BinaryReader, KindCatalog, T> read)
        where T : IWorkerSpec
    {
        Add(typeof(T));
        _ownLayouts[typeof(T)] = MessageLayout.Of(write, read);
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

    public void Write(IMessage message, Stream stream) => WriteTagged(message, new BinaryWriter(stream));

    public IMessage Decode(Stream bytes)
    {
        using var reader = new BinaryReader(bytes);
        return ReadTagged<IMessage>(reader, NoKinds, "message");
    }

    public void WriteWorker(IWorkerSpec worker, Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(WorkerVersion);
        WriteTagged(worker, writer);
    }

    public IWorkerSpec ReadWorker(Stream stream, KindCatalog kinds) =>
        BinaryArrays.Decode(stream, "block", WorkerVersion, reader => ReadTagged<IWorkerSpec>(reader, kinds, "worker"));

    private void WriteTagged(object value, BinaryWriter writer)
    {
        Type type = value.GetType();
        if (!_tags.TryGetValue(type, out string? tag))
            throw new InvalidOperationException($"{type.Name} is not registered with the codec.");
        writer.Write(tag);
        LayoutOf(type).Write(writer, value);
    }

    private T ReadTagged<T>(BinaryReader reader, KindCatalog kinds, string role)
    {
        string tag = reader.ReadString();
        if (!_types.TryGetValue(tag, out Type? type) || !type.IsAssignableTo(typeof(T)))
            throw new InvalidDataException($"'{tag}' is not a {role} of this release.");
        return (T)LayoutOf(type).Read(reader, kinds)!;
    }

    private MessageLayout LayoutOf(Type type) => _ownLayouts.GetValueOrDefault(type) ?? MessageLayout.Of(type);

    private sealed class ByteCounter : MemoryStream
    {
        private long _count;

        public override long Length => _count;

        public override void Write(byte[] buffer, int offset, int count) => _count += count;

        public override void Write(ReadOnlySpan<byte> buffer) => _count += buffer.Length;

        public override void WriteByte(byte value) => _count++;
    }
}
