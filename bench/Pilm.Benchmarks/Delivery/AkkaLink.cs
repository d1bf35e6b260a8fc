using Akka.Actor;
using Akka.Delivery;
using Akka.Util;
using Pilm.Distribution;

namespace Pilm.Benchmarks.Delivery;

/// <summary>Messages through Akka.Delivery's two controllers.</summary>
internal sealed class AkkaLink : ILink
{
    private readonly IActorRef _producer;

    public AkkaLink(LoopbackPair pair, AkkaTuning tuning, Action<VectorReply> arrived)
    {
        Name = tuning.ToString();
        var consuming = ConsumerController.Settings.Create(pair.To) with { FlowControlWindow = tuning.Window };
        IActorRef inlet = pair.To.ActorOf(
            ConsumerController.Create<Parcel>(pair.To, Option<IActorRef>.None, consuming)
        );
        inlet.Tell(new ConsumerController.Start<Parcel>(pair.To.ActorOf(Props.Create(() => new Consumer(arrived)))));

        var producing = ProducerController.Settings.Create(pair.From) with
        {
            ChunkLargeMessagesBytes = tuning.ChunkBytes,
        };
        IActorRef outlet = pair.From.ActorOf(
            ProducerController.Create<Parcel>(pair.From, Name, Option<Props>.None, producing)
        );
        _producer = pair.From.ActorOf(Props.Create(() => new Producer(tuning)));
        outlet.Tell(new ProducerController.Start<Parcel>(_producer));
        outlet.Tell(new ProducerController.RegisterConsumer<Parcel>(pair.Remote(inlet)));
    }

    public string Name { get; }

    public void Send(VectorReply message) => _producer.Tell(message);

    private sealed class Producer : ReceiveActor
    {
        private readonly AkkaTuning _tuning;
        private readonly Queue<VectorReply> _waiting = new();
        private IActorRef? _demand;

        public Producer(AkkaTuning tuning)
        {
            _tuning = tuning;
            Receive<VectorReply>(message =>
            {
                _waiting.Enqueue(message);
                MeetDemand();
            });
            Receive<ProducerController.RequestNext<Parcel>>(request =>
            {
                _demand = request.SendNextTo;
                MeetDemand();
            });
        }

        private void MeetDemand()
        {
            if (_demand is null || _waiting.Count == 0)
                return;
            List<VectorReply> messages = [_waiting.Dequeue()];
            int room = _tuning.ChunkBytes - ParcelSerializer.SizeOf(messages[0]);
            while (_waiting.TryPeek(out VectorReply? next) && ParcelSerializer.SizeOf(next) <= room)
            {
                messages.Add(_waiting.Dequeue());
                room -= ParcelSerializer.SizeOf(next);
            }
            _demand.Tell(new Parcel(messages));
            _demand = null;
        }
    }

    private sealed class Consumer : ReceiveActor
    {
        public Consumer(Action<VectorReply> arrived) =>
            Receive<ConsumerController.Delivery<Parcel>>(delivery =>
            {
                delivery.ConfirmTo.Tell(ConsumerController.Confirmed.Instance);
                foreach (VectorReply message in delivery.Message.Messages)
                    arrived(message);
            });
    }
}
