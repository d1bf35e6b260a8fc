using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>
/// Turns messages and workers' specifications into bytes and back. Each is written behind the name of its type, and
/// bytes can choose only among those that this assembly declares, and the workers that were added here.
/// </summary>
internal sealed class Codec
{
    private const int WorkerVersion = 1;

    // Only a worker's specification holds terms.
    private static readonly KindCatalog NoKinds = new();

    private readonly Dictionary<string, (Type Type, MessageLayout Layout)> _added = [];

    /// <summary>By their tags. They are sought only when bytes are first needed, which most runs never do.</summary>
    public static Dictionary<string, Type> Declared => field ??= ByTag(DeclaredTypes());

    /// <exception cref="ArgumentException">Two types have one name.</exception>
    public static Dictionary<string, Type> ByTag(IEnumerable<Type> types) => types.Distinct().ToDictionary(TagOf);

    /// <summary>For a specification that is more than a record of numbers and terms.</summary>
    public void AddWorker<T>(Action<BinaryWriter, T> write, Func<BinaryReader, KindCatalog, T> read)
        where T : IWorkerSpec => _added[TagOf(typeof(T))] = (typeof(T), MessageLayout.Of(write, read));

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

    private static IEnumerable<Type> DeclaredTypes()
    {
        Type[] records = Array.FindAll(typeof(Codec).Assembly.GetTypes(), type =>
            type is { IsClass: true, IsGenericType: false }
            && (type.IsAssignableTo(typeof(IMessage)) || type.IsAssignableTo(typeof(IWorkerSpec)))
        );

        // A generic reply is declared by the request that it answers.
        IEnumerable<Type> replies = records
            .SelectMany(record => record.GetInterfaces())
            .Where(face => face.IsGenericType && face.GetGenericTypeDefinition() == typeof(IRequest<>))
            .Select(request => request.GenericTypeArguments[0]);
        return records.Concat(replies);
    }

    private static string TagOf(Type type) =>
        type.Name + string.Concat(type.GenericTypeArguments.Select(argument => argument.Name));

    private void WriteTagged(object value, BinaryWriter writer)
    {
        string tag = TagOf(value.GetType());
        if (Find(tag) is not var (type, layout) || type != value.GetType())
            throw new InvalidOperationException($"{tag} is not registered with the codec.");
        writer.Write(tag);
        layout.Write(writer, value);
    }

    private T ReadTagged<T>(BinaryReader reader, KindCatalog kinds, string role)
    {
        string tag = reader.ReadString();
        if (Find(tag) is not var (type, layout) || !type.IsAssignableTo(typeof(T)))
            throw new InvalidDataException($"'{tag}' is not a {role} of this release.");
        return (T)layout.Read(reader, kinds)!;
    }

    private (Type Type, MessageLayout Layout)? Find(string tag)
    {
        if (_added.TryGetValue(tag, out var added))
            return added;
        return Declared.TryGetValue(tag, out Type? type) ? (type, MessageLayout.Of(type)) : null;
    }

    private sealed class ByteCounter : MemoryStream
    {
        private long _count;

        public override long Length => _count;

        public override void Write(byte[] buffer, int offset, int count) => _count += count;

        public override void Write(ReadOnlySpan<byte> buffer) => _count += buffer.Length;

        public override void WriteByte(byte value) => _count++;
    }
}
