namespace Pilm.Distribution;

/// <summary>The bytes that a worker takes. Workers that state none are counted, not weighed.</summary>
/// <param name="Held">For as long as it lives: its terms, its matrix and its factor.</param>
/// <param name="Solving">Besides, while it factorises: its fronts, and the messages that come and go.</param>
/// <param name="Inverting">The same while it inverts.</param>
internal readonly record struct WorkerSize(long Held, long Solving, long Inverting);
