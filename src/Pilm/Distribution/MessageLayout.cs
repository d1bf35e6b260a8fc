using System.Collections.Concurrent;
using System.Reflection;
using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>
/// How the values of one type lie in a message. A structure is its bytes, an array its count and its items, and a
/// record its properties. All of that follows from the declared types, so no byte ever chooses a type.
/// </summary>
internal sealed record MessageLayout(Action<BinaryWriter, object?> Write, Func<BinaryReader, KindCatalog, object?> Read)
{
    private static readonly ConcurrentDictionary<Type, MessageLayout> Known = new()
    {
        [typeof(TermBatch)] = Of<TermBatch>((writer, batch) => batch.Write(writer), TermBatch.Read),
        [typeof(ScaledLoss)] = Of<ScaledLoss>((writer, loss) => loss.Write(writer), (r, _) => ScaledLoss.Read(r)),
    };

    public static MessageLayout Of(Type type) => Known.GetOrAdd(type, Derive);

    public static MessageLayout Of<T>(Action<BinaryWriter, T> write, Func<BinaryReader, KindCatalog, T> read) =>
        new((writer, value) => write(writer, (T)value!), (reader, kinds) => read(reader, kinds));

    private static MessageLayout Derive(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is { } present)
            return Call(nameof(OfOptional), present);
        if (type.GetElementType() is { } item)
            return Call(item.IsValueType ? nameof(OfArray) : nameof(OfList), item);
        return type.IsValueType ? Call(nameof(OfValue), type) : OfRecord(type);
    }

    private static MessageLayout Call(string method, Type argument) =>
        typeof(MessageLayout)
            .GetMethod(method, BindingFlags.NonPublic | BindingFlags.Static)!
            .MakeGenericMethod(argument)
            .CreateDelegate<Func<MessageLayout>>()();

    private static MessageLayout OfValue<T>()
        where T : unmanaged => Of<T>(BinaryArrays.WriteValue, (reader, _) => reader.ReadValue<T>());

    private static MessageLayout OfOptional<T>()
        where T : unmanaged => Of<T?>(BinaryArrays.WriteOptional, (reader, _) => reader.ReadOptional<T>());

    private static MessageLayout OfArray<T>()
        where T : unmanaged =>
        Of<T[]>((writer, items) => writer.WriteArray<T>(items), (reader, _) => reader.ReadArray<T>());

    private static MessageLayout OfList<T>()
    {
        MessageLayout ofItem = Of(typeof(T));
        return Of<T[]>(
            (writer, items) => writer.WriteList(items, item => ofItem.Write(writer, item)),
            (reader, kinds) => reader.ReadList(() => (T)ofItem.Read(reader, kinds)!)
        );
    }

    // The constructor's parameters come first, and then whatever else can be initialised.
    private static MessageLayout OfRecord(Type type)
    {
        ConstructorInfo constructor = type.GetConstructors().Single();
        PropertyInfo[] positional = [.. constructor.GetParameters().Select(each => type.GetProperty(each.Name!)!)];
        PropertyInfo[] others = [.. type.GetProperties().Where(each => each.CanWrite).Except(positional)];
        Array.Sort(others, (a, b) => string.CompareOrdinal(a.Name, b.Name));
        return new MessageLayout(Write, Read);

        void Write(BinaryWriter writer, object? record)
        {
            foreach (PropertyInfo property in positional.Concat(others))
                Of(property.PropertyType).Write(writer, property.GetValue(record));
        }

        object Read(BinaryReader reader, KindCatalog kinds)
        {
            object record = constructor.Invoke(Array.ConvertAll(positional, ValueOf));
            foreach (PropertyInfo property in others)
                property.SetValue(record, ValueOf(property));
            return record;

            object? ValueOf(PropertyInfo property) => Of(property.PropertyType).Read(reader, kinds);
        }
    }
}
